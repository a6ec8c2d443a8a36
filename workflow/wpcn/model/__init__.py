"""The paper's definitions. Nothing here knows how they are evaluated, stored or drawn."""
