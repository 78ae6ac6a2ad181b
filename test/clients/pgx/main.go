// Runs the suite named by the argument, and prints what each step sees.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

var ctx = context.Background()

func step(label string, action func() (any, error)) {
	if result, err := action(); err != nil {
		fmt.Printf("FAILED %s: %v\n", label, err)
	} else {
		fmt.Printf("%s: %v\n", label, result)
	}
}

func query(conn *pgx.Conn, sql string, args ...any) (any, error) {
	rows, _ := conn.Query(ctx, sql, args...)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) ([]any, error) { return row.Values() })
}

func stateOf(err error) string {
	var refusal *pgconn.PgError
	if errors.As(err, &refusal) {
		return refusal.Code
	}
	return fmt.Sprint(err)
}

var modes = []pgx.QueryExecMode{
	pgx.QueryExecModeCacheStatement, pgx.QueryExecModeDescribeExec, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol,
}

func queries(conn *pgx.Conn) {
	list, _ := os.ReadFile(os.Getenv("QUERIES"))
	for _, sql := range strings.Split(strings.TrimSpace(string(list)), "\n")[1:] {
		for _, mode := range modes {
			step(fmt.Sprint(mode, ": ", sql), func() (any, error) { return query(conn, sql, mode) })
		}
	}
}

func features(conn *pgx.Conn) {
	step("ping", func() (any, error) { return nil, conn.Ping(ctx) })
	for _, mode := range modes {
		step(fmt.Sprint("parameters, ", mode), func() (any, error) {
			sql := "select id from sales.orders where id = any ($1) and total > $2 and placed_at < $3 order by 1"
			return query(conn, sql, mode, []int64{1, 2, 3}, 50.5, time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC))
		})
	}
	step("copy", func() (any, error) {
		if _, err := conn.Exec(ctx, "create table log (id int primary key, note text, tags text[])"); err != nil {
			return nil, err
		}
		rows := pgx.CopyFromSlice(5000, func(i int) ([]any, error) { return []any{i, fmt.Sprint("note ", i), []string{"a"}}, nil })
		return conn.CopyFrom(ctx, pgx.Identifier{"log"}, []string{"id", "note", "tags"}, rows)
	})
	step("a batch is one transaction", func() (any, error) {
		batch := &pgx.Batch{}
		batch.Queue("delete from log where id > $1", 10)
		batch.Queue("insert into log (id) values ($1)", 1)
		state := stateOf(conn.SendBatch(ctx, batch).Close())
		count, err := query(conn, "select count(*) from log")
		return []any{state, count}, err
	})
	step("nested transaction", func() (any, error) {
		var state string
		err := pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{IsoLevel: pgx.RepeatableRead}, func(outer pgx.Tx) error {
			_, err := outer.Exec(ctx, "delete from log where id > 2")
			state = stateOf(pgx.BeginFunc(ctx, outer, func(inner pgx.Tx) error {
				_, err := inner.Exec(ctx, "insert into log (id) values (7), (1)")
				return err
			}))
			return err
		})
		rows, _ := query(conn, "select * from log order by id")
		return []any{state, rows}, err
	})
	step("enum array", func() (any, error) {
		types, err := conn.LoadTypes(ctx, []string{"mood", "_mood"})
		if err != nil {
			return nil, err
		}
		conn.TypeMap().RegisterTypes(types)
		return query(conn, "select array_agg(feeling order by feeling) from customers where feeling = any ($1)", []string{"sad", "happy"})
	})
}

func main() {
	conn, err := pgx.Connect(ctx, "")
	if err != nil {
		panic(err)
	}
	defer conn.Close(ctx)
	map[string]func(*pgx.Conn){"queries": queries, "features": features}[os.Args[1]](conn)
}
