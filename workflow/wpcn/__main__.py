"""`python -m wpcn` is the `wpcn` command."""

from wpcn.cli.app import main

if __name__ == "__main__":
    main()
