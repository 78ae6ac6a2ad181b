-- extract, date_part, date_trunc and date_bin. A unit from a column tries every one of them.
create table stamps (ts timestamp);
insert into stamps values ('2024-12-30 17:45:09.123456'), ('1969-07-20 20:17:40.5'), ('0101-01-01 00:00 BC'), ('2000-12-31 23:59:59'), (null);
select extract(year from ts), extract(quarter from ts), extract(week from ts), extract(isoyear from ts), extract(dow from ts), extract(doy from ts),
  extract(second from ts), extract(milliseconds from ts), extract(microseconds from ts), extract(epoch from ts) from stamps;
select extract(decade from ts::date), extract(century from ts::date), extract(millennium from ts::date), extract(julian from ts::date), extract(epoch from ts::date) from stamps;
select ts, unit, date_part(unit, ts), date_part(unit, ts::timestamptz), round(extract(isodow from ts)) from stamps,
  unnest('{us,ms,SECONDS,min,hour,day,week,mon,qtr,year,decade,century,millennium,dow,isodow,doy,isoyear,julian,epoch}'::text[]) unit;
select ts, unit, date_trunc(unit, ts), date_trunc(unit, ts::timestamptz) from stamps,
  unnest('{microseconds,milliseconds,second,minute,hour,DAY,week,month,quarter,year,decade,century,millennium}'::text[]) unit;
select span, unit, date_part(unit, span), date_trunc(unit, span) from (values (interval '1234 years 11 mons 45 days 100:20:30.456789'), ('-17 mons -1 day -01:02:03.5')) t (span),
  unnest('{us,ms,s,m,h,d,month,quarter,y,dec,c,mil}'::text[]) unit;
select extract(epoch from interval '1 year 1 mon 1 day 1.5 s'), date_part('epoch', interval '-90 min'), extract(epoch from time '01:00:00.25'), extract(second from interval '-1.5 s');
select extract(epoch from v), extract(timezone from v), extract(timezone_hour from v), extract(timezone_minute from v), extract(hour from v) from (values (timetz '10:15:01.5-03:30')) t (v);
select date_part('year', v), date_part('day', v), date_part('epoch', v), extract(month from v), date_trunc('century', v), date_trunc('hour', v::timestamptz)
  from (values (timestamp 'infinity'), ('-infinity')) t (v);
select extract(year from date 'infinity'), extract(epoch from timestamp '-infinity');
select date_part('hour', date '2024-01-01'), date_trunc('month', date '2024-02-29'), date_trunc(null, now()), date_part(null, now());
select extract(hour from date '2024-01-01');
select extract(fortnight from now());
select extract(timezone from timestamp '2024-01-01');
select date_trunc('week', interval '9 days');
select date_trunc('epoch', now());
select date_bin('15 min', ts, '2001-01-01 00:02:30'), date_bin('7 days', ts::timestamptz, '2030-01-07') from stamps;
select date_bin('1 month', ts, '2001-01-01') from stamps;
select date_bin('-1 hour', ts, '2001-01-01') from stamps;
select extract(year from d) > 2020, extract(epoch from d)::float8, 2020 = extract(year from d), extract(year from d)::text, extract(year from d) between 1 and 3000 from (values ('infinity'::timestamp), ('2020-01-01'), ('-infinity')) v(d);
select extract(year from d) > 2020, extract(epoch from d)::float8, extract(year from d) in (2020, 2021) from (values ('infinity'::date), ('2020-01-01')) v(d);
