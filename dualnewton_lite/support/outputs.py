"""Two keys in a notebook's outputs. A figure writes them, and Jupyter's server, which must stay light, reads them."""

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
OURS = "dualnewton"  # marks the stills of our figures, so that the reader's own widgets are left alone
