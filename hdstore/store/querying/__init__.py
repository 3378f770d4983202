"""Users' questions: ad hoc SQL, saved queries, and their rows."""
