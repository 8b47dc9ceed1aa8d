"""Colours for RViz's dark background."""

TEXT, MUTED, GRID, SHEET = '#ffffff', '#b4bec8', '#4a5460', '#232a32'
PLAN, SHOWN, COLLECTED, LOSS = '#56b4e9', '#ffd24d', '#7be0b8', '#ff5c5c'
SOURCE = '#ff9440'
CHARGER, DEPOT, AREA, WIND = '#5fe07a', '#e0a860', '#8fc7a4', '#8cc4f5'
RADIO_SIGN, WALL, HAZARD = '#3fd0de', '#d8c7a0', '#f5b942'
