# conda env create --file envs/environment.yaml
# It names no versions of its own, so it cannot drift from requirements.txt.
name: wpcn
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
