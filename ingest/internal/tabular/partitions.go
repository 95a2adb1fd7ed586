package tabular

import (
	"net/url"
	"path"
	"slices"
	"strings"
)

// partition is a column that Hive, Spark and Arrow leave out of a file, and put in its folder's name as name=value.
type partition struct {
	name  string
	value []byte
}

func isPartition(folder string) bool { return strings.Index(folder, "=") > 0 }

// partitionsOf returns the columns in a file's path. Of two with one name, the inner folder's stands.
func partitionsOf(file string) (partitions []partition) {
	unescaped := func(text string) string {
		if plain, err := url.PathUnescape(text); err == nil {
			return plain
		}
		return text
	}
	for folder := range strings.SplitSeq(path.Dir(file), "/") {
		if !isPartition(folder) {
			continue
		}
		name, value, _ := strings.Cut(folder, "=")
		if value == "__HIVE_DEFAULT_PARTITION__" {
			value = ""
		}
		partitions = slices.DeleteFunc(partitions, func(p partition) bool { return p.name == unescaped(name) })
		partitions = append(partitions, partition{unescaped(name), trim([]byte(unescaped(value)))})
	}
	return partitions
}
