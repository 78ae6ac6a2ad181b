SELECT *, 10 AS lanowner, false AS lanispl, 0 AS lanplcallfoid, 0 AS laninline
FROM (VALUES
  (12, 'internal', false, 2246),
  (13, 'c', false, 2247),
  (14, 'sql', true, 2248)
) v (oid, lanname, lanpltrusted, lanvalidator)
