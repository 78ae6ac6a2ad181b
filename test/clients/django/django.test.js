import { beside, compareSuites, pythonSuites } from "../compare.js";

const REQUIREMENTS = ["Django==5.2.20", "psycopg[binary]==3.3.9"];

compareSuites(pythonSuites(["catalog", "features"], beside(import.meta, "suites.py"), "django", REQUIREMENTS));
