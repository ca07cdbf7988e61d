# The property test runs on every database.
need_service together
