package main

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ridewire/internal/testing/testfeed"
)

// TestBuildCases runs each txtar file of testdata/build in a folder of its own. Its files under feed/ are laid over
// testdata/build/base-feed, and files/ has what is not text. Three names are special:
//
//	run    a ridewire command a line, which must succeed; after "!" it must fail, and after "?" it may. Or
//	         zip OUT MEMBER...   pack files, and the contents of folders
//	         save FILE           write what the last command sent to standard output
//	         says WORDS          the last command printed them, in any case
//	         rejects N           the last command rejected N rows
//	query  SQL for the store named "store"; a blank line parts statements
//	want   each statement's rows, as CSV with no header; a blank line parts them
func TestBuildCases(t *testing.T) {
	root, err := filepath.Abs(filepath.Join("testdata", "build"))
	noError(t, err)
	paths, err := filepath.Glob(filepath.Join(root, "*.txtar"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no cases: %v", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			files := filesBelow(t, filepath.Join(root, "base-feed"), "feed/")
			text, marker := readText(t, path), regexp.MustCompile(`(?m)^-- (.+) --\n`)
			for i, name := range marker.FindAllStringSubmatch(text, -1) {
				files[name[1]] = marker.Split(text, -1)[i+1]
			}
			t.Chdir(files.Write(t))
			noError(t, os.Symlink(filepath.Join(root, "files"), "files"))
			runScript(t, files["run"])
			checkAnswers(t, files["query"], files["want"])
		})
	}
}

func filesBelow(t *testing.T, folder, prefix string) testfeed.Files {
	files := testfeed.Files{}
	noError(t, filepath.WalkDir(folder, func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[prefix+strings.TrimPrefix(strings.TrimPrefix(path, folder), "/")] = readText(t, path)
		}
		return err
	}))
	return files
}

func runScript(t *testing.T, script string) {
	var stdout, printed string
	for line := range strings.Lines(script) {
		words := regexp.MustCompile(`"[^"]*"|\S+`).FindAllString(line, -1)
		for i := range words {
			words[i] = strings.Trim(words[i], `"`)
		}
		switch verb, rest := words[0], words[1:]; verb {
		case "zip":
			zipMembers(t, rest[0], rest[1:])
		case "save":
			noError(t, os.WriteFile(rest[0], []byte(stdout), 0o666))
		case "says", "rejects":
			want := strings.Join(rest, " ")
			if verb == "rejects" {
				want = " " + want + " rejected"
			}
			if !strings.Contains(strings.ToLower(printed), strings.ToLower(want)) {
				t.Fatalf("%q is not in\n%s", want, printed)
			}
		default:
			stdout, printed = runCommand(t, words)
		}
	}
}

func runCommand(t *testing.T, words []string) (stdout, printed string) {
	mayFail, mustFail := words[0] == "?", words[0] == "!"
	if mayFail || mustFail {
		words = words[1:]
	}
	var out, errs bytes.Buffer
	root := newRootCommand()
	root.SetArgs(words)
	root.SetOut(&out)
	root.SetErr(&errs)
	if status := execute(t.Context(), root); status > 1 || !mayFail && mustFail != (status == 1) {
		t.Fatalf("%q exited with %d:\n%s%s", words, status, &out, &errs)
	}
	return out.String(), out.String() + errs.String()
}

func zipMembers(t *testing.T, name string, members []string) {
	packed := testfeed.Files{}
	for _, member := range members {
		for inner, content := range filesBelow(t, member, "") {
			if inner == "" {
				inner = filepath.Base(member)
			}
			packed[inner] = content
		}
	}
	noError(t, os.WriteFile(name, []byte(packed.Zip(t, "")), 0o666))
}

func checkAnswers(t *testing.T, queries, wants string) {
	if queries == "" {
		return
	}
	var answers []string
	for sql := range strings.SplitSeq(strings.TrimSpace(queries), "\n\n") {
		_, rows, _ := strings.Cut(succeed(t, "query", "store", sql, "--format", "csv"), "\n")
		answers = append(answers, rows)
	}
	if got := strings.Join(answers, "\n"); got != wants {
		t.Errorf("got\n%swant\n%s", got, wants)
	}
	succeed(t, "verify", "store")
}
