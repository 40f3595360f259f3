"""Any mix of options, under any changes, found in any way."""
