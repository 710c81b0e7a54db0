// Package queue spreads a batch over many machines with River on PostgreSQL. The database holds only which files
// wait; recordings, settings and results are on storage that all machines share.
package queue

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

// schema keeps our tables from those of any other program that uses River, whose rescuer would discard our jobs.
const schema = "occkit"

const jobTable = schema + ".river_job"

// Queue is a connection to the database. None of its errors holds any part of the URL.
type Queue struct{ pool *pgxpool.Pool }

// Open connects, and makes or upgrades the tables.
func Open(ctx context.Context, url string) (*Queue, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, errors.New("the database URL is unreadable: its form is postgres://USER:PASSWORD@HOST:PORT/NAME, with signs such as / @ # in a password percent-encoded")
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 15 * time.Second
	}
	// The default grows with the cores, and a few large machines would use up the server's connections.
	config.MaxConns = 3
	// A pooler such as PgBouncer gives each transaction another connection, on which no prepared statement exists.
	if config.ConnConfig.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		config.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	q := &Queue{}
	if q.pool, err = pgxpool.NewWithConfig(ctx, config); err != nil {
		return nil, discreet(err)
	}
	if err := q.migrate(ctx); err != nil {
		q.Close()
		return nil, discreet(err)
	}
	return q, nil
}

// Close ends the connections.
func (q *Queue) Close() { q.pool.Close() }

// migrate takes turns, since the machines of a cluster start all at once. Those that wait do so outside a transaction:
// behind a pooler they would otherwise hold every connection, and leave none for the one whose turn it is.
func (q *Queue) migrate(ctx context.Context) error {
	for {
		if migrated, err := q.migrateIfFree(ctx); migrated || err != nil {
			return err
		}
		pause(ctx, 200*time.Millisecond)
	}
}

func (q *Queue) migrateIfFree(ctx context.Context) (free bool, err error) {
	err = pgx.BeginFunc(ctx, q.pool, func(lock pgx.Tx) error {
		if err := lock.QueryRow(ctx, `SELECT pg_try_advisory_xact_lock(hashtext($1))`, schema).Scan(&free); err != nil || !free {
			return err
		}
		// Asking first spares a user who may not make schemas, and was given this one.
		var exists bool
		if err := lock.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1)`, schema).Scan(&exists); err != nil {
			return err
		}
		if !exists {
			if _, err := q.pool.Exec(ctx, `CREATE SCHEMA IF NOT EXISTS `+schema); err != nil {
				return err
			}
		}
		migrator, err := rivermigrate.New(riverpgxv5.New(q.pool), &rivermigrate.Config{Schema: schema, Logger: slog.New(slog.DiscardHandler)})
		if err == nil {
			_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
		}
		return err
	})
	return free, err
}
