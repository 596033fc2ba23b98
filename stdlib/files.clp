% Files, directories and the environment.
