"""The dashboard's shell, the visitor's state and the widgets that pages share."""
