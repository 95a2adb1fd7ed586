package users

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/xdg-go/scram"
)

// PostgreSQL's defaults, so that verifiers copied from it look like ours.
const (
	iterations = 4096
	saltSize   = 16
)

var verifierForm = regexp.MustCompile(`^SCRAM-SHA-256\$([1-9][0-9]{0,8}):([^$:]+)\$([^$:]+):([^$:]+)$`)

func newVerifier(password string) (scram.StoredCredentials, error) {
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil {
		// Clients, too, use a password as it is when SASLprep refuses it.
		if client, err = scram.SHA256.NewClientUnprepped("", password, ""); err != nil {
			return scram.StoredCredentials{}, err
		}
	}
	salt := make([]byte, saltSize)
	if _, err := rand.Read(salt); err != nil {
		return scram.StoredCredentials{}, err
	}
	return client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt), Iters: iterations})
}

// formatVerifier writes the form of pg_authid.rolpassword.
func formatVerifier(v scram.StoredCredentials) string {
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", v.Iters, encode([]byte(v.Salt)), encode(v.StoredKey), encode(v.ServerKey))
}

func parseVerifier(text string) (v scram.StoredCredentials, valid bool) {
	parts := verifierForm.FindStringSubmatch(text)
	if parts == nil {
		return v, false
	}
	decode := base64.StdEncoding.DecodeString
	count, countErr := strconv.Atoi(parts[1])
	salt, saltErr := decode(parts[2])
	storedKey, storedErr := decode(parts[3])
	serverKey, serverErr := decode(parts[4])
	v = scram.StoredCredentials{KeyFactors: scram.KeyFactors{Salt: string(salt), Iters: count}, StoredKey: storedKey, ServerKey: serverKey}
	return v, errors.Join(countErr, saltErr, storedErr, serverErr) == nil &&
		len(storedKey) == sha256.Size && len(serverKey) == sha256.Size
}
