"""Text in and out: numbers, tables, scenario files, links, exports."""
