"""A folder that verifies one design with no Python, and the check of a dump against it."""
