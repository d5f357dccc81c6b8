"""The character engine: rules for whole families of integrands, past the reach of the other engines."""
