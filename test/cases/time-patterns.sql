-- to_char, to_date and to_timestamp. A constant pattern is compiled to SQL and one from a column is not, so both are tried.
create table stamps (ts timestamp);
insert into stamps values ('2024-12-30 17:45:09.123456'), ('2021-01-03 00:05:00'), ('0987-05-22 12:00'), ('0044-03-15 09:00 BC'), ('12345-09-11 11:11:11'), ('infinity'), (null);
select to_char(ts, 'YYYY-MM-DD"T"HH24:MI:SS.MS US 100%'), to_char(ts, 'Day Dy DAY dy, Month Mon MONTH mon|FMDay FMMonth TMmonth'), to_char(ts, 'HH12 FMHH:MI am PM'),
  to_char(ts::date, 'IYYY-IW-ID "Q"Q WW W D DDD FMDDD YY FMYYYY FMMM') from stamps;
select ts, pattern, to_char(ts, pattern) from stamps, unnest(array['YYYY-MM-DD HH24:MI:SS.MS US', 'Day Dy Month Mon FMDay', 'IYYY IYY IY I IW ID IDDD', 'Y,YYY YYY YY Y CC BC a.d. J',
  'DDth FMDDTH "of" RM rm FMRM', 'SSSS FF1 FF2 FF4 FF5 A.M. TZ OF', '"a \"b\"" \"YY\" \Y', '']) pattern;
select to_char(interval '1 year 2 mons 3 days 27:05:06.789', 'YYYY MM DD DDD HH24 HH12 MI SS MS'), to_char(interval '-90 min', 'HH24:MI'), to_char(time '15:04', 'HH12:MI AM');
select to_char(interval '1 day', 'Day');

select to_date(v, 'YYYY-MM-DD'), to_timestamp(v, 'YYYY-MM-DD HH24:MI:SS.US') from (values ('2024-02-29'), ('2024-2-9 1:2:3.4'), ('2024-04-05 12:15:30.500000'), ('  2024/02/29'), ('0000-01-01'), (''), (null)) t (v);
select to_date(v, 'DD Mon YYYY'), to_date('20240229', 'YYYYMMDD'), to_timestamp('202402291701', 'YYYYMMDDHH24MI') from (values ('05 dec 2000'), ('5   DEC 2000')) t (v);
select to_date('2024-01', 'IYYY-IW'), to_date('2020 53 7', 'IYYY IW ID'), to_date('2024 366', 'YYYY DDD'), to_date('2460000', 'J'), to_date('2024 10', 'YYYY WW'), to_date('2024 3 2', 'YYYY MM W');
select to_date('69', 'YY'), to_date('70', 'YY'), to_date('519', 'YYY'), to_date('21 00', 'CC YY'), to_date('44 BC', 'YYYY BC'), to_date('1,999 xii', 'Y,YYY RM'), to_date('March 3rd 2024', 'Month DDth YYYY');
select to_timestamp('2024-01-01 12:30 am', 'YYYY-MM-DD HH:MI am'), to_timestamp('2024-01-01 3661', 'YYYY-MM-DD SSSS'), to_timestamp('2024 10.3', 'YYYY SS.MS'),
  to_timestamp('2024 10.126', 'YYYY SS.FF2'), to_timestamp('2024-01-01 10:00 -03:30', 'YYYY-MM-DD HH24:MI TZH:TZM'), to_timestamp('2024 -03', 'YYYY TZH'), to_timestamp('2024xJUN', 'FXYYYY-MON');
select to_date('2023-02-29', 'YYYY-MM-DD');
select to_date('2024-xx-01', 'YYYY-MM-DD');
select to_date('24011', 'YYYYMMDD');
select to_date('2024 Foo', 'YYYY Mon');
select to_date('2024 1 2', 'YYYY MM MM');
select to_date('2024 1', 'YYYY IW');
select to_timestamp('13', 'HH');
select to_timestamp('2024 24', 'YYYY HH24');
select to_timestamp('2024 UTC', 'YYYY TZ');
