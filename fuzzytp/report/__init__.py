"""What users see. `compose` turns a document into a `form.Report`, and the rest render that."""
