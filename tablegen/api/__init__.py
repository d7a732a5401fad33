"""The public Python interface; `tablegen` itself exports its names."""
