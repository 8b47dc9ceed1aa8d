"""Between the package's objects and messages.

Message fields are not type-checked: an int in a float field is sent as garbage. So every message
is built here, with explicit conversions.
"""
