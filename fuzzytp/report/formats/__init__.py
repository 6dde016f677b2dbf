"""One module for each kind of file, with a `write(path, document, provenance)`."""
