// Package sqlerr holds errors in PostgreSQL's form: a SQLSTATE, a message, and optionally a hint and a position.
package sqlerr

import (
	"context"
	"errors"
	"fmt"
)

// Code is a SQLSTATE.
type Code string

// Error is an error that a client sees.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	// Position is the place of the fault in the query text, in characters from 1; 0 when there is none.
	Position int
	// Where is the context, such as the line of a COPY. Routine is set where drivers act on PostgreSQL's.
	Where, Routine string
}

func (e *Error) Error() string { return e.Message }

// New returns an error with a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// WithHint sets the error's hint and returns the error.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// From returns err in PostgreSQL's form. An error of no known kind is an internal error.
func From(err error) *Error {
	var known *Error
	switch {
	case errors.As(err, &known):
		return known
	case errors.Is(err, context.DeadlineExceeded):
		return New(QueryCanceled, "canceling statement due to statement timeout")
	case errors.Is(err, context.Canceled):
		return New(QueryCanceled, "canceling statement due to user request")
	default:
		return New(InternalError, "%s", err)
	}
}
