package tabular

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sheetFacts is what excelize does not tell of a worksheet. It also passes over bad checksums and XML that ends
// early, and so returns part of a damaged workbook as if it were all. Gathering these facts finds such damage.
type sheetFacts struct {
	name     string
	isHidden bool
	// numbers has the columns with a cell that is a number, and unsaved a cell of each with a formula that has no value.
	numbers map[int]bool
	unsaved map[int]string
}

// workbookPart is xl/workbook.xml, and relationsPart says where its sheets are.
type workbookPart struct {
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Calculation struct {
		IsDue bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
}

type relationsPart struct {
	Relations []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

// pathOf returns the part of a kind that has an id, or any id if that is empty.
func (r *relationsPart) pathOf(kind, id string) string {
	for _, relation := range r.Relations {
		if path.Base(relation.Type) != kind || id != "" && relation.ID != id {
			continue
		}
		target := strings.ReplaceAll(relation.Target, `\`, "/")
		if absolute, ok := strings.CutPrefix(target, "/"); ok {
			return absolute
		}
		return path.Join("xl", target)
	}
	return ""
}

func inspectWorkbook(archive *zip.Reader) (sheets []sheetFacts, err error) {
	var book workbookPart
	var relations relationsPart
	var sharedStrings struct {
		Items []struct{} `xml:"si"`
	}
	into := func(value any) func(*xml.Decoder) error { return func(d *xml.Decoder) error { return d.Decode(value) } }
	err = errors.Join(readPart(archive, "xl/workbook.xml", into(&book)), readPart(archive, "xl/_rels/workbook.xml.rels", into(&relations)))
	if name := relations.pathOf("sharedStrings", ""); err == nil && name != "" {
		err = readPart(archive, name, into(&sharedStrings))
	}
	for i := 0; err == nil && i < len(book.Sheets); i++ {
		listed := book.Sheets[i]
		name := relations.pathOf("worksheet", listed.ID)
		if name == "" { // a chart
			continue
		}
		sheet := sheetFacts{listed.Name, listed.State != "" && listed.State != "visible", map[int]bool{}, map[int]string{}}
		if !sheet.isHidden {
			err = readPart(archive, name, func(d *xml.Decoder) error { return sheet.read(d, len(sharedStrings.Items), book.Calculation.IsDue) })
		}
		sheets = append(sheets, sheet)
	}
	return sheets, err
}

// readPart reads to the end, where the checksum is compared.
func readPart(archive *zip.Reader, name string, read func(*xml.Decoder) error) error {
	i := slices.IndexFunc(archive.File, func(entry *zip.File) bool { return strings.EqualFold(strings.ReplaceAll(entry.Name, `\`, "/"), name) })
	if i < 0 {
		return fmt.Errorf("the workbook is damaged: it lacks %s", name)
	}
	part, err := archive.File[i].Open()
	if err == nil {
		defer closeQuietly(part)
		decoder := xml.NewDecoder(part)
		decoder.CharsetReader = func(charset string, text io.Reader) (io.Reader, error) {
			encoding, err := EncodingNamed(charset)
			if err != nil {
				return nil, err
			}
			return encoding.NewDecoder().Reader(text), nil
		}
		err = read(decoder)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, part)
	}
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %s: %w", name, explain(err))
	}
	return nil
}

type sheetRow struct {
	Cells []struct {
		Name    string    `xml:"r,attr"`
		Type    string    `xml:"t,attr"`
		Formula *struct{} `xml:"f"`
		Value   *string   `xml:"v"`
	} `xml:"c"`
}

// read takes a worksheet's XML. A library that cannot calculate saves formulas with no value, or else saves them all
// as 0 and marks the workbook as due for calculation.
func (s *sheetFacts) read(d *xml.Decoder, sharedStrings int, isCalculationDue bool) error {
	zeros, calculated := map[int]string{}, map[int]bool{}
	err := eachRow(d, func(row *sheetRow) error {
		column := -1
		for _, cell := range row.Cells {
			column++
			if named, _, err := excelize.CellNameToCoordinates(cell.Name); err == nil {
				column = named - 1
			}
			isBlank := cell.Value == nil || *cell.Value == "" && cell.Type != "str"
			switch {
			case cell.Formula != nil && isBlank:
				s.unsaved[column] = cell.Name
			case cell.Formula != nil && *cell.Value == "0":
				zeros[column] = cell.Name
			case cell.Formula != nil:
				calculated[column] = true
			case cell.Type == "s" && !isBlank:
				if index, err := strconv.Atoi(strings.TrimSpace(*cell.Value)); err != nil || index >= sharedStrings {
					return fmt.Errorf("the text of cell %s is missing", cell.Name)
				}
			}
			s.numbers[column] = s.numbers[column] || !isBlank && (cell.Type == "" || cell.Type == "n")
		}
		return nil
	})
	for column, cell := range zeros {
		if isCalculationDue && !calculated[column] {
			s.unsaved[column] = cell
		}
	}
	return err
}

// eachRow returns without error only at the end of the root element.
func eachRow(d *xml.Decoder, visit func(*sheetRow) error) error {
	for depth := 0; ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		switch element := token.(type) {
		case xml.StartElement:
			if element.Name.Local != "row" || depth != 2 {
				depth++
				continue
			}
			var row sheetRow
			if err := d.DecodeElement(&row, &element); err != nil {
				return err
			}
			if err := visit(&row); err != nil {
				return err
			}
		case xml.EndElement:
			depth--
			if depth == 0 {
				return nil
			}
		}
	}
}
