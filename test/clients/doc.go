// Package clients holds only tests: they drive real PostgreSQL clients against a Ridewire server, with a password
// and over TLS. The script .ci/install-clients installs what they need.
package clients
