"""`extsearch serve`: the explorer and the JSON routes, on Starlette and uvicorn.

`listening` opens the socket, and `app` checks each request and finds its route: one of `routes`, or
of `explorer`. A route is a plain function, which `job` runs on a thread of its own. It writes to a
`reply`, and takes its memory from the `shares` of the `site`.

Those libraries are an extra, so every one of these modules is imported on use.
"""
