"""The work behind the public functions of the package `defaultlab`.

A caller's arguments go in unchecked. Each module checks them, raises `InputError` if they cannot be used, and passes
them to the same steps that the dashboard uses. Tables and figures come out. Start reading at `run`. `aucs` and
`distance` serve the two functions that take arrays, which `vectors` converts for them.
"""
