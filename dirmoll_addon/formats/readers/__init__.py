"""Tables, workbooks and routes in. `reading` chooses the reader for a file."""
