SELECT *, 11 AS collnamespace, 10 AS collowner, true AS collisdeterministic, collcollate AS collctype
FROM (VALUES
  (100, 'default', 'd', -1, NULL),
  (950, 'C', 'c', -1, 'C'),
  (951, 'POSIX', 'c', -1, 'POSIX'),
  (12340, 'ucs_basic', 'c', 6, 'C')
) v (oid, collname, collprovider, collencoding, collcollate)
