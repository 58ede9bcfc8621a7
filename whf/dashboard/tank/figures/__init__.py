"""The Tank page's charts."""
