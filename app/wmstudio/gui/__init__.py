"""The window. It presents; all mathematics is in `wmcore`."""
