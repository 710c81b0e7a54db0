package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"regexp"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"
)

// refusals words the server's answers anew, since they quote the user and the database. Where a password has
// an unescaped sign, a part of it is taken for one of those, or for the host.
var refusals = map[string]string{
	"28P01": "the user or the password is wrong",
	"28000": "the server does not admit this user from here",
	"3D000": "there is no database of that name",
	"42501": "the user lacks a permission",
	"53300": "the server has too many connections",
	"57P03": "the server is starting or stopping",
}

// addresses is where the driver's messages begin to quote the URL.
var addresses = regexp.MustCompile(`(?s)(failed to connect|(dial|read|write) (tcp|unix)).*`)

func withoutAddresses(text string) string {
	return addresses.ReplaceAllString(text, "the database is out of reach")
}

// discreet says what went wrong with the database without any part of its URL.
func discreet(err error) error {
	if err == nil {
		return nil
	} else if _, connecting := errors.AsType[*pgconn.ConnectError](err); !connecting {
		return errors.New("database: " + withoutAddresses(err.Error()))
	}
	cause := "the server does not answer as the URL expects; check sslmode and the password"
	if answer, ok := errors.AsType[*pgconn.PgError](err); ok {
		cause = cmp.Or(refusals[answer.Code], "the server refuses, with SQLSTATE "+answer.Code)
	} else if _, ok := errors.AsType[*net.DNSError](err); ok {
		cause = "the host's name is unknown"
	} else if number, ok := errors.AsType[syscall.Errno](err); ok {
		cause = number.Error()
	} else if pgconn.Timeout(err) || errors.Is(err, context.DeadlineExceeded) {
		cause = "the server does not answer in time"
	}
	return fmt.Errorf("cannot connect to the database: %s", cause)
}

// riverLog passes on River's errors, discreetly. Its warnings take every long job for a stuck one.
type riverLog struct{ trouble func(string) }

func (riverLog) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelError }
func (l riverLog) WithAttrs([]slog.Attr) slog.Handler             { return l }
func (l riverLog) WithGroup(string) slog.Handler                  { return l }

func (l riverLog) Handle(_ context.Context, record slog.Record) error {
	text := record.Message
	record.Attrs(func(a slog.Attr) bool {
		if a.Key == "err" || a.Key == "error" {
			text += ": " + a.Value.String()
		}
		return true
	})
	l.trouble("database: " + withoutAddresses(text))
	return nil
}
