package users

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/xdg-go/scram"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// accepts runs a whole SCRAM exchange against the file.
func accepts(path, name, password string) bool {
	verifier := must(Load(path)).Verifier(name)
	server := must(scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return verifier, nil })).NewConversation()
	client := must(scram.SHA256.NewClient("x", password, "")).NewConversation()
	_, err := server.Step(must(client.Step(must(server.Step(must(client.Step("")))))))
	return err == nil && server.Valid()
}

func TestAddChangeAndRemove(t *testing.T) {
	path := filepath.Join(t.TempDir(), "users")
	if must(Add(path, "night shift", "first secret")) || must(Add(path, "planner", "other")) || !must(Add(path, "night shift", "second secret")) {
		t.Error("Add is wrong about who existed")
	}
	if accepts(path, "night shift", "first secret") || !accepts(path, "night shift", "second secret") {
		t.Error("the password did not change")
	}
	if text := string(must(os.ReadFile(path))); strings.Contains(text, "secret") || must(os.Stat(path)).Mode().Perm() != 0o600 {
		t.Errorf("the file is readable by others or holds a password: %s", text)
	}
	if err := Remove(path, "night shift"); err != nil || accepts(path, "night shift", "second secret") || !accepts(path, "planner", "other") {
		t.Errorf("Remove did not take out exactly one user: %v", err)
	}
	if Remove(path, "night shift") == nil {
		t.Error("removed an unknown user")
	}
}

func TestEditsKeepCommentsModeAndEachOther(t *testing.T) {
	path := filepath.Join(t.TempDir(), "users")
	if err := os.WriteFile(path, []byte("# planning office\r\n"), 0o640); err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() { must(Add(path, fmt.Sprint("user", i), "secret")) })
	}
	group.Wait()
	text := string(must(os.ReadFile(path)))
	if !strings.HasPrefix(text, "# planning office\n") || strings.Count(text, "SCRAM") != 8 || must(os.Stat(path)).Mode().Perm() != 0o640 {
		t.Errorf("lost something: %s", text)
	}
}

func TestDecoysLookReal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "users")
	must(Add(path, "planner", "secret"))
	before := must(Load(path)).Verifier("stranger")
	must(Add(path, "analyst", "secret"))
	list := must(Load(path))
	genuine, decoy := list.Verifier("planner"), list.Verifier("stranger")
	if decoy.KeyFactors != before.KeyFactors || decoy.Salt == list.Verifier("other").Salt {
		t.Error("a decoy's salt must depend on the name and on nothing that changes")
	}
	if len(decoy.Salt) != len(genuine.Salt) || decoy.Iters != genuine.Iters || accepts(path, "stranger", "secret") {
		t.Errorf("decoy %+v beside %+v", decoy, genuine)
	}
}

func TestFaultyFilesAndNames(t *testing.T) {
	path := filepath.Join(t.TempDir(), "users")
	verifier := formatVerifier(must(newVerifier("secret")))
	for _, second := range []string{"planner hunter2", verifier, "planner " + verifier[:len(verifier)-4], "analyst " + verifier} {
		if err := os.WriteFile(path, []byte("analyst "+verifier+"\n"+second), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Add(path, "new", "secret"); err == nil || !strings.Contains(err.Error(), "users:2:") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", second, err)
		}
	}
	for _, name := range []string{"", "#admin", " padded", "two\nlines", strings.Repeat("n", 64), "\xff"} {
		if CheckName(name) == nil {
			t.Errorf("accepted the name %q", name)
		}
	}
}
