package index

import (
	"maps"
	"slices"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/storefile"
)

const attachmentSection = "attachment"

// Attachment is some named bytes that are kept with a store, through builds and drops. The index does not
// interpret them.
type Attachment struct {
	Name string
	// Bytes is the size of its file.
	Bytes int64
}

// Attach changes a store's attachments, all at once or not at all. While no build can, it calls change with the
// store as it is. That returns the new contents by name, with nil for those to remove.
func Attach(dir string, change func(current *Snapshot) (map[string][]byte, error)) error {
	writer, err := folder.Edit(dir, folder.OS{})
	if err != nil {
		return err
	}
	defer writer.Close()
	current, err := loadLatest(dir, nil)
	if err != nil {
		return err
	}
	defer current.Release()
	changes, err := change(current)
	if err != nil {
		return err
	}
	for name, data := range changes {
		delete(writer.Attachments, name)
		if data == nil {
			continue
		}
		file, err := writer.Put("", ".attachment", storefile.Section{Name: attachmentSection, Data: data})
		if err != nil {
			return err
		}
		writer.Attachments[name] = file
	}
	return writer.Commit(writer.Manifest.Segments)
}

// Attachments lists the snapshot's attachments in order of name.
func (s *Snapshot) Attachments() (list []Attachment) {
	for _, name := range slices.Sorted(maps.Keys(s.attachments)) {
		list = append(list, Attachment{name, s.attachments[name].Size()})
	}
	return list
}

// Attachment returns a copy of an attachment's bytes, or nil if there is none of that name.
func (s *Snapshot) Attachment(name string) ([]byte, error) {
	file := s.attachments[name]
	if file == nil {
		return nil, nil
	}
	return file.CopySection(attachmentSection)
}
