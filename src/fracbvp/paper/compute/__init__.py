"""The examples and the runs behind the tables. Nothing here can read a published value."""
