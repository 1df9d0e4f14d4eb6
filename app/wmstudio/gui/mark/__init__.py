"""The Mark page: choose a key and a message, see the result, save."""
