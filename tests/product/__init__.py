"""The product as its users meet it: specs, data, commands and files."""
