import { beside, compareSuites, pythonSuites } from "../compare.js";

const SUITES = ["queries", "catalog", "features", "queries with cursors", "features with cursors"];

compareSuites(pythonSuites(SUITES, beside(import.meta, "suites.py"), "pyodbc", ["pyodbc==5.5.0"]));
