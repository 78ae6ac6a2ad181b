#!/usr/bin/env node
// Every DuckDB call holds a thread of libuv's pool, which has four unless told otherwise. libuv reads the size at the
// pool's first use, and loading an ES module is such a use: hence this CommonJS file.
process.env.UV_THREADPOOL_SIZE ??= "64";

import("../dist/cli/main.js").then(({ main }) => main(process.argv.slice(2)));
