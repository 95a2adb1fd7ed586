package index

import (
	"errors"
	"os"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/internal/testing/testcity"
)

func TestAttachmentsOutliveBuildsAndDropsAndAreChecked(t *testing.T) {
	schedule, days := testcity.Small()
	dir := newDir(t)
	attach := func(changes map[string][]byte, err error) error {
		return Attach(dir, func(*Snapshot) (map[string][]byte, error) { return changes, err })
	}
	check(t, buildOn(folder.OS{}, dir, Options{}, schedule, days[0]))
	check(t, attach(map[string][]byte{"kept": []byte("one"), "removed": []byte("two")}, nil))
	_, earlier := openSnapshot(t, dir)
	check(t, attach(map[string][]byte{"removed": nil}, nil))
	if attach(map[string][]byte{"kept": nil}, errors.New("refused")) == nil {
		t.Error("a refused change was made")
	}
	check(t, buildOn(folder.OS{}, dir, Options{}, schedule, days[1]))
	_, err := Drop(dir, days[1].Date)
	check(t, err)
	_, s := openSnapshot(t, dir)
	files := filesLike(dir, "*.attachment")
	if got := string(must(s.Attachment("kept"))); got != "one" || len(s.Attachments()) != 1 || len(files) != 1 {
		t.Fatalf("got %q of %v in %v", got, s.Attachments(), files)
	}
	if got := string(must(earlier.Attachment("removed"))); got != "two" {
		t.Errorf("an earlier snapshot now has %q", got)
	}
	flipByte(t, files[0], must(os.Stat(files[0])).Size()-1)
	expectDamage(t, Verify(t.Context(), dir, func(string) {}), files[0])
}
