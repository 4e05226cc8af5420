// What counts as a definition in each language, as tree-sitter queries.
//
// @definition stands in an outline. @member, such as a field, is found only by its name. @scope, such as Rust's impl,
// stands in an outline and defines nothing. @owner is the type that a method names as its own.

const named = (capture: string, types: string): string =>
  types
    .split(' ')
    .map((type) => `(${type} name: (_) @name) @${capture}`)
    .join('\n')

export const GO = `
${named('definition', 'function_declaration type_spec type_alias method_elem')}
(method_declaration receiver: (_) @owner name: (_) @name) @definition
(source_file (const_declaration (const_spec (identifier) @name) @definition))
(source_file (var_declaration [(var_spec (identifier) @name) @definition (var_spec_list (var_spec (identifier) @name) @definition)]))
(field_declaration (field_identifier) @name) @member`

const assigned = (capture: string): string =>
  `(expression_statement (assignment left: [(identifier) @name (pattern_list (identifier) @name) (tuple_pattern (identifier) @name)]) @${capture})`

export const PYTHON = `
${named('definition', 'function_definition class_definition')}
(type_alias_statement left: (type [(identifier) @name (generic_type (identifier) @name)])) @definition
(module ${assigned('definition')})
${['if', 'try', 'with'].map((kind) => `(module (${kind}_statement (block ${assigned('definition')})))`).join('\n')}
(module (_ [(else_clause (block ${assigned('definition')})) (elif_clause (block ${assigned('definition')})) (except_clause (block ${assigned('definition')}))]))
(class_definition body: (block ${assigned('member')}))`

const FUNCTION = '[(arrow_function) (function_expression) (generator_function) (class)]'
const DECLARATOR = '(variable_declarator name: (identifier) @name) @definition'
const VARIABLES = `[(lexical_declaration ${DECLARATOR}) (variable_declaration ${DECLARATOR})]`
const DESTRUCTURED = `(lexical_declaration (variable_declarator name: [
  (object_pattern [(shorthand_property_identifier_pattern) @name (pair_pattern value: (identifier) @name)])
  (array_pattern (identifier) @name)]) @member)`
const ECMASCRIPT = `
(export_statement ${DESTRUCTURED})
(assignment_expression left: (member_expression object: (_) @object property: (_) @name) (#match? @object "^(module[.])?exports$")) @member
${named('definition', 'function_declaration generator_function_declaration class_declaration method_definition')}
(program ${VARIABLES})
(export_statement ${VARIABLES})
(variable_declarator name: (identifier) @name value: ${FUNCTION}) @definition
(pair key: (property_identifier) @name value: ${FUNCTION}) @definition
(assignment_expression left: (member_expression object: (_) @owner property: (_) @name) right: ${FUNCTION}) @definition
(function_expression name: (_) @name) @definition
(class name: (_) @name) @definition
(export_statement "default" @name value: [(arrow_function) (function_expression !name) (class !name)] @definition)`

export const JAVASCRIPT = `${ECMASCRIPT}
(field_definition property: (_) @name value: ${FUNCTION}) @definition
(field_definition property: (_) @name) @member`

export const TYPESCRIPT = `${ECMASCRIPT}
${named('definition', 'abstract_class_declaration interface_declaration type_alias_declaration enum_declaration internal_module module')}
${named('definition', 'function_signature method_signature abstract_method_signature')}
(ambient_declaration ${VARIABLES})
(internal_module body: (statement_block ${VARIABLES}))
(module body: (statement_block ${VARIABLES}))
(public_field_definition name: (_) @name value: ${FUNCTION}) @definition
${named('member', 'public_field_definition enum_assignment')}
(interface_body (property_signature name: (_) @name) @member)
(type_alias_declaration value: (object_type (property_signature name: (_) @name) @member))
(required_parameter [(accessibility_modifier) "readonly"] pattern: (identifier) @name) @member
(enum_body (property_identifier) @name @member)`

export const JAVA = `
${named('definition', 'class_declaration interface_declaration enum_declaration record_declaration annotation_type_declaration')}
${named('definition', 'method_declaration constructor_declaration compact_constructor_declaration annotation_type_element_declaration')}
(field_declaration declarator: (_ name: (_) @name)) @member
(constant_declaration declarator: (_ name: (_) @name)) @member
(record_declaration parameters: (formal_parameters (formal_parameter name: (_) @name) @member))
${named('member', 'enum_constant')}`

export const C_SHARP = `
${named('definition', 'class_declaration interface_declaration struct_declaration enum_declaration record_declaration delegate_declaration')}
${named('definition', 'method_declaration constructor_declaration destructor_declaration property_declaration event_declaration local_function_statement')}
(operator_declaration "operator" @name) @definition
(conversion_operator_declaration "operator" @name) @definition
(indexer_declaration "this" @name) @definition
${named('scope', 'namespace_declaration')}
(field_declaration (variable_declaration (variable_declarator name: (_) @name))) @member
(event_field_declaration (variable_declaration (variable_declarator name: (_) @name))) @member
${named('member', 'enum_member_declaration')}`

const DECLARATION = '(declaration declarator: (_) @declarator) @definition'

/** A name can lie at any depth in a declarator, which no query can say. */
export const CPP = `
(function_definition declarator: (_) @declarator) @definition
(type_definition declarator: (_) @declarator) @definition
${['struct', 'class', 'union', 'enum'].map((kind) => `(${kind}_specifier name: (_) @declarator body: (_)) @definition`).join('\n')}
${named('definition', 'alias_declaration concept_definition preproc_def preproc_function_def')}
${named('scope', 'namespace_definition')}
${['translation_unit', 'declaration_list', 'field_declaration_list', 'template_declaration', 'linkage_specification'].map((parent) => `(${parent} ${DECLARATION})`).join('\n')}
${['preproc_ifdef', 'preproc_if', 'preproc_else', 'preproc_elif'].map((parent) => `(${parent} ${DECLARATION} @outside_functions)`).join('\n')}
(field_declaration declarator: (_) @declarator) @member
${named('member', 'enumerator')}`

export const RUST = `
${named('definition', 'function_item function_signature_item struct_item enum_item union_item trait_item type_item')}
${named('definition', 'const_item static_item macro_definition associated_type')}
(mod_item name: (_) @name body: (_)) @definition
(impl_item type: (_) @name) @scope
${named('member', 'field_declaration enum_variant')}`

export const RUBY = `
${named('definition', 'method singleton_method alias')}
${['class', 'module'].map((kind) => `(${kind} name: [(constant) @name (scope_resolution scope: (_) @owner name: (_) @name)]) @definition`).join('\n')}
(assignment left: (constant) @name) @definition
(call !receiver method: (identifier) @call arguments: (argument_list (simple_symbol) @name) (#match? @call "^attr_(reader|writer|accessor)$")) @member`

export const PHP = `
${named('definition', 'function_definition method_declaration class_declaration interface_declaration trait_declaration enum_declaration')}
(const_declaration (const_element . (name) @name)) @definition
(property_declaration (property_element (variable_name (name) @name))) @member
(property_promotion_parameter name: (variable_name (name) @name)) @member
(function_call_expression function: (name) @call arguments: (arguments . (argument (_ (string_content) @name))) (#eq? @call "define")) @definition
${named('member', 'enum_case')}`

export const BASH = `
${named('definition', 'function_definition')}
(program (variable_assignment name: (variable_name) @name) @definition)
(program (declaration_command (variable_assignment name: (variable_name) @name)) @definition)`
