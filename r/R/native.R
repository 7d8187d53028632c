# Calls into the library, and turns what it says into conditions.

fail <- function(..., kind = "invalid_input") {
  stop(errorCondition(paste0(...), class = c(paste0("commdet_", kind), "commdet_error")))
}

tell <- function(notes) {
  for (note in notes) {
    condition <- simpleMessage(paste0("commdet: ", note, "\n"))
    class(condition) <- c("commdet_note", class(condition))
    message(condition)
  }
}

# The library's messages name the command line's flags, and count a table's header as its first line.
in_r_terms <- function(messages) {
  arguments <- c(
    "--(source|target|weight)-column" = "`\\1`",
    "--(negative|time|window)\\b" = "`\\1`",
    "--(bipartite|directed)\\b" = "\\1 = TRUE",
    "--unweighted" = "weight = NULL"
  )
  for (flag in names(arguments)) {
    messages <- gsub(paste0("(?<!\\S)", flag), arguments[[flag]], messages, perl = TRUE)
  }
  of_frames <- startsWith(messages, "the data frame")
  texts <- sub("^the data frame:([0-9]+)", "the data frame, line \\1", messages[of_frames])
  lines <- gregexpr("\\bline [0-9]+", texts)
  regmatches(texts, lines) <- lapply(regmatches(texts, lines), function(found) {
    sprintf("row %d", as.integer(substring(found, 6)) - 1L)
  })
  replace(messages, of_frames, texts)
}

native <- function(routine, arguments = list()) {
  value <- .Call(C_native, routine, arguments)
  if (inherits(value, "commdet_failure")) {
    fail(in_r_terms(value$message), kind = value$kind)
  }
  value
}

`%or%` <- function(value, otherwise) if (is.null(value)) otherwise else value

is_text <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && is.null(dim(x))

is_flag <- function(x) isTRUE(x) || isFALSE(x)

# Unlike as.character(), this writes 100000 in full.
as_text <- function(x) {
  text <- as.character(x)
  if (is.double(x) && !is.object(x)) {
    whole <- which(x == round(x) & abs(x) < 2^63)
    text[whole] <- sprintf("%.0f", x[whole])
  }
  text
}
