#include "platform/program.hpp"

#include <fcntl.h>

#include <atomic>

#include "platform/system.hpp"
#include "platform/windows/win32.hpp"
// This one needs windows.h before it.
#include <shellapi.h>

namespace commdet::platform {
namespace {

constexpr DWORD kLongestText = 1 << 15;

/// Its bits say that there was an interrupt, and that the relay is to end.
std::atomic<std::uint32_t> interrupt_state = 0;
constexpr std::uint32_t kInterrupted = 1;
constexpr std::uint32_t kEnded = 2;

/// Windows calls this on a thread of its own, and ends the process if it returns false.
BOOL WINAPI note_interrupt(DWORD /*event*/) {
  const bool first = (interrupt_state.fetch_or(kInterrupted) & kInterrupted) == 0;
  wake(interrupt_state);
  return first ? TRUE : FALSE;
}

/// As the C runtime takes a command line apart again: backslashes are special only before a quote.
std::string quoted_argument(const std::string& word) {
  std::string text = "\"";
  std::size_t backslashes = 0;
  for (const char c : word) {
    if (c == '"') text.append(backslashes + 1, '\\');
    backslashes = c == '\\' ? backslashes + 1 : 0;
    text += c;
  }
  return text.append(backslashes, '\\') + '"';
}

Handle inheritable(const File* file) {
  SECURITY_ATTRIBUTES inherited{.nLength = sizeof inherited, .bInheritHandle = TRUE};
  if (file == nullptr) {
    return Handle(CreateFileW(L"NUL", GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE,
                              &inherited, OPEN_EXISTING, 0, nullptr));
  }
  HANDLE copy = nullptr;
  DuplicateHandle(GetCurrentProcess(), handle_of(file->descriptor()), GetCurrentProcess(), &copy, 0, TRUE,
                  DUPLICATE_SAME_ACCESS);
  return Handle(copy);
}

}  // namespace

std::vector<std::string> arguments_of(int /*count*/, const char* const* /*arguments*/) {
  int count = 0;
  wchar_t** wide = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> arguments(count);
  for (int i = 0; i < count; ++i) arguments[i] = text_of(wide[i]);
  LocalFree(static_cast<void*>(wide));
  return arguments;
}

std::optional<std::string> environment_variable(const char* name) {
  const wchar_t* value = _wgetenv(path_of(name).c_str());
  return value != nullptr ? std::optional(text_of(value)) : std::nullopt;
}

void prepare_streams() {
  for (const int stream : {kStandardInput, kStandardOutput, kStandardError}) _setmode(stream, _O_BINARY);
  // The console outlives the program, so it gets its code page back.
  static const UINT code_page = GetConsoleOutputCP();
  if (SetConsoleOutputCP(CP_UTF8) != 0) std::atexit([] { SetConsoleOutputCP(code_page); });
}

bool errors_go_to_a_terminal() {
  DWORD mode = 0;
  HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
  return GetConsoleMode(errors, &mode) != 0 &&
         SetConsoleMode(errors, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0;
}

Interrupts::Interrupts() {
  SetConsoleCtrlHandler(note_interrupt, TRUE);
  relay_ = std::jthread([this, worker = Handle(OpenThread(THREAD_TERMINATE, FALSE, GetCurrentThreadId()))] {
    while (interrupt_state == 0) sleep_while(interrupt_state, 0);
    source_.request_stop();
    for (; (interrupt_state & kEnded) == 0; Sleep(20)) CancelSynchronousIo(worker.get());
  });
}

Interrupts::~Interrupts() {
  interrupt_state |= kEnded;
  wake(interrupt_state);
}

bool Interrupts::happened() { return (interrupt_state & kInterrupted) != 0; }

std::string nearest_python() {
  std::wstring own(kLongestText, 0);
  own.resize(GetModuleFileNameW(nullptr, own.data(), kLongestText));
  // pip's folder of scripts holds it in a virtual environment, and else lies beside it.
  const std::filesystem::path scripts = std::filesystem::path(own).parent_path();
  for (const std::filesystem::path& folder : {scripts, scripts.parent_path()}) {
    if (std::error_code ignored; std::filesystem::exists(folder / "python.exe", ignored))
      return text_of(folder / "python.exe");
  }
  return "python";
}

std::optional<int> run_child(const std::vector<std::string>& command, const File* input, const File* output,
                             const File& errors, const std::stop_token& stop) {
  std::string words;
  for (const std::string& word : command) words += quoted_argument(word) + ' ';
  std::wstring line = path_of(words).native();
  const Handle streams[] = {inheritable(input), inheritable(output), inheritable(&errors)};
  STARTUPINFOW start{.cb = sizeof start,
                     .dwFlags = STARTF_USESTDHANDLES,
                     .hStdInput = streams[0].get(),
                     .hStdOutput = streams[1].get(),
                     .hStdError = streams[2].get()};
  PROCESS_INFORMATION started{};
  if (CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &start, &started) ==
      0)
    return std::nullopt;
  const Handle child(started.hProcess);
  CloseHandle(started.hThread);
  const std::stop_callback kill(stop, [&] { TerminateProcess(child.get(), 1); });
  WaitForSingleObject(child.get(), INFINITE);
  DWORD status = 0;
  GetExitCodeProcess(child.get(), &status);
  return status <= 255 ? static_cast<int>(status) : -1;
}

}  // namespace commdet::platform
