"""What the plugin puts on the map: inputs, results, tools and the print layout."""
