"""The diagram engine: boxes and wires, for symbolic sizes and symbolic matrices."""
