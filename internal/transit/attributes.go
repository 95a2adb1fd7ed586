package transit

// The limits on a store's attributes. They keep the index small, and card numbers out of it.
const (
	MaxAttributes      = 8
	MaxAttributeValues = 1000
)

// Attribute is a kept column of a day's legs, such as a fare type.
type Attribute struct {
	Name   string
	Values []string // different, and none is empty
	// Codes has one for each of the day's legs: 0 for NULL, else one more than an index into Values.
	Codes []uint16
}
