"""The application. It presents `wmcore`, through the commands in `cli` and the window in `gui`."""
