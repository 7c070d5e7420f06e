"""The commands: parse, call, show. They import the library inside their bodies, so that `--help` starts quickly."""
