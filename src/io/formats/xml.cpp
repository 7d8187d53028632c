#include "io/formats/xml.hpp"

#include <expat.h>

#include <exception>

namespace commdet::read {
namespace {

constexpr int kDeepestElement = 256;
constexpr std::int64_t kLongestToken = std::int64_t{16} << 20;
constexpr char kAfterNamespace = '\n';

class XmlParser {
 public:
  XmlParser(Input& input, XmlHandler& handler) : input_(input), handler_(handler) {
    if (!parser_) throw std::bad_alloc();
    XML_Parser parser = parser_.get();
    XML_SetUserData(parser, this);
    XML_SetElementHandler(parser, guarded<&XmlParser::open>, guarded<&XmlParser::close>);
    XML_SetCharacterDataHandler(parser, guarded<&XmlParser::text>);
    XML_SetStartDoctypeDeclHandler(parser, guarded<&XmlParser::doctype>);
    XML_SetSkippedEntityHandler(parser, guarded<&XmlParser::unknown_entity>);
  }

  void parse() {
    std::int64_t fed = 0;
    for (bool last = false; !last;) {
      std::string_view block = input_.next_block();
      last = block.empty();
      // The declaration must come first, but editors leave blank lines above it.
      if (fed == 0) {
        const std::size_t blanks = std::min(block.size(), block.find_first_not_of(" \t\r\n"));
        skipped_lines_ += std::count(block.begin(), block.begin() + blanks, '\n');
        block.remove_prefix(blanks);
      }
      fed += std::ssize(block);
      const XML_Status status =
          XML_Parse(parser_.get(), block.data(), static_cast<int>(block.size()), last ? 1 : 0);
      if (failure_) std::rethrow_exception(failure_);
      const XML_Error error = XML_GetErrorCode(parser_.get());
      if (error == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
      if (status != XML_STATUS_OK)
        throw input_.error_at(line(), "the XML is ",
                              last ? "cut short: " : "malformed: ", XML_ErrorString(error));
      parsed_ = std::max<std::int64_t>(parsed_, XML_GetCurrentByteIndex(parser_.get()));
      if (fed - parsed_ > kLongestToken)
        throw input_.error_at(line(), "a tag is longer than the limit of 16 MiB");
    }
  }

 private:
  /// An exception must not pass through Expat.
  template <auto Step, class... Arguments>
  static void guarded(void* data, Arguments... arguments) {
    auto& self = *static_cast<XmlParser*>(data);
    if (self.failure_) return;
    try {
      (self.*Step)(arguments...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  [[nodiscard]] std::int64_t line() const {
    return skipped_lines_ + static_cast<std::int64_t>(XML_GetCurrentLineNumber(parser_.get()));
  }

  void open(const char* name, const char** attributes) {
    if (++depth_ > kDeepestElement)
      throw input_.error_at(line(), "elements are nested deeper than the limit of ", kDeepestElement);
    const std::string_view full = name;
    const std::size_t local = full.rfind(kAfterNamespace) + 1;
    handler_.open(
        {full.substr(0, local == 0 ? 0 : local - 1), full.substr(local), line(), attributes, text_});
    text_.clear();
  }

  void close(const char* /*name*/) {
    --depth_;
    handler_.close(text_);
    text_.clear();
  }

  void text(const char* characters, int length) {
    if (std::ssize(text_) > kLongestToken)
      throw input_.error_at(line(), "a value is longer than the limit of 16 MiB");
    text_.append(characters, length);
  }

  void doctype(const char* /*name*/, const char* /*system*/, const char* /*public_id*/, int has_subset) {
    if (has_subset != 0)
      throw input_.error_at(line(),
                            "the DOCTYPE declares entities or defaults, which are refused; remove it");
  }

  void unknown_entity(const char* name, int /*is_parameter*/) {
    throw input_.error_at(line(), "the entity ", excerpt(name), " is not defined");
  }

  Input& input_;
  XmlHandler& handler_;
  /// The input has been decoded, so what the file declares no longer holds.
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{
      XML_ParserCreateNS("UTF-8", kAfterNamespace), XML_ParserFree};
  std::exception_ptr failure_;
  std::string text_;
  int depth_ = 0;
  std::int64_t skipped_lines_ = 0;
  std::int64_t parsed_ = 0;
};

}  // namespace

void parse_xml(Input& input, XmlHandler& handler) { XmlParser(input, handler).parse(); }

}  // namespace commdet::read
