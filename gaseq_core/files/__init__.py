"""Reading and writing codes and filters, in the formats that other tools use."""
