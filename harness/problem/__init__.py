"""The domain and its rules: instances, plans and fronts. It opens no file."""
