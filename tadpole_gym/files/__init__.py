"""Reading and writing files: graphs in many formats, and the project's own JSON documents.

`store.load` turns the bytes into text (`text`), and finds the format (`formats`). Each format has a module
whose reader returns a `Listing`, of which `graphs.building` makes a graph. Edge lists and matrices are in
`tables`, and Tadpole Gym's own format is in `json_graphs`.
"""
