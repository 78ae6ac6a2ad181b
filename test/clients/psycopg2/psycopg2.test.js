import { beside, compareSuites, pythonSuites } from "../compare.js";

const script = beside(import.meta, "suites.py");

compareSuites(pythonSuites(["queries", "features"], script, "psycopg2", ["psycopg2-binary==2.9.13"]));
