"""The scripts and the style that every page has. `page.SHARED_SCRIPTS` lists them."""
