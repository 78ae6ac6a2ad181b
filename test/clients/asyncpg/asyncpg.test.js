import { beside, compareSuites, pythonSuites } from "../compare.js";

compareSuites(pythonSuites(["queries", "features"], beside(import.meta, "suites.py"), "asyncpg", ["asyncpg==0.32.0"]));
