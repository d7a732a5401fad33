"""The numbers: each method against another that shares no code with it, and against its own laws."""
